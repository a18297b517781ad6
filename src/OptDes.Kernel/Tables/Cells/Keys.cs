namespace OptDes.Tables;

/// <summary>Arrays that give equal things equal numbers.</summary>
internal static class Keys
{
    /// <summary>Equal where both are, and numbered by first appearance.</summary>
    public static int[] Joint<TFirst, TSecond>(TFirst[] first, TSecond[] second)
    {
        var keyOf = new Dictionary<(TFirst, TSecond), int>();
        int[] joint = new int[first.Length];
        for (int i = 0; i < joint.Length; i++)
        {
            if (keyOf.TryGetValue((first[i], second[i]), out joint[i])) continue;
            joint[i] = keyOf.Count;
            keyOf.Add((first[i], second[i]), joint[i]);
        }
        return joint;
    }

    public static int Count<TFirst, TSecond>(TFirst[] first, TSecond[] second) =>
        first.Length == 0 ? 0 : Joint(first, second).Max() + 1;
}
