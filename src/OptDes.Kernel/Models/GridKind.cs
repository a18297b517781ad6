namespace OptDes.Models;

/// <summary>Where a model's times come from.</summary>
internal enum GridKind
{
    /// <summary>The user's own; or not known, in a model from a file of version 1.</summary>
    Given,

    /// <summary>The times that the pilot's subjects share.</summary>
    Shared,

    /// <summary>The protocol's times, around which the pilot's visits fall.</summary>
    Nominal,

    /// <summary>Evenly spaced over the pilot's visits.</summary>
    Even,

    /// <summary>Closer together where the curves change too fast for even times.</summary>
    Refined,
}
