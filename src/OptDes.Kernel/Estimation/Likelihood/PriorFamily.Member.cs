using OptDes.Numerics;

namespace OptDes.Estimation;

internal sealed partial class PriorFamily
{
    /// <summary>One Ψ, with what its derivatives need.</summary>
    internal sealed class Member
    {
        // Both follow from the precision of a double. The first keeps Ψ invertible. Correlations below the second count
        // as zero, because subnormal numbers would slow every product that they enter.
        private const double Nugget = 1e-9;
        private const double NegligibleCorrelation = 1e-30;

        private readonly PriorFamily family;
        private readonly int size;
        private readonly double frequency;

        // The warped time of each node, and the gaps between them.
        private readonly double[] warped;
        private readonly double[] gaps;

        /// <summary>For each term, the reciprocal of its length scale.</summary>
        private readonly double[] rates;

        // For each pair of nodes: each term's covariance, its derivative by the lag at a fixed phase, and the cosine
        // term's derivative by its phase.
        private readonly double[] values;
        private readonly double[] lagDerivatives;
        private readonly double[] phaseDerivatives;

        public Member(PriorFamily family, double[] parameters)
        {
            this.family = family;
            size = family.nodes.Length;
            frequency = RadiansPerUnit * parameters[Frequency];
            double[] logSpeeds = family.warpFunctions.TransposeTimes(parameters.AsSpan(Warp..));
            gaps = Vectors.Tabulate(size - 1, j => (family.nodes[j + 1] - family.nodes[j]) * Math.Exp(logSpeeds[j]));
            warped = new double[size];
            for (int j = 1; j < size; j++) warped[j] = warped[j - 1] + gaps[j - 1];
            rates = new double[Terms];
            for (int term = DampedCosine; term < Terms; term++)
                rates[term] = 1 / (family.shortest[term] + Math.Exp(parameters[LengthScaleOf(term)]));

            int pairs = size * (size + 1) / 2;
            values = new double[pairs * Terms];
            lagDerivatives = new double[pairs * Terms];
            phaseDerivatives = new double[pairs];
            Covariance = new Matrix(size, size);
            double[] deviations = StandardDeviations(parameters);
            Fill(deviations);
            Unresolved = family.HasUnresolved ? UnresolvedVariances(deviations) : new double[size];
        }

        public Matrix Covariance { get; }

        /// <summary>At each node, the variance of the rough term that the basis cannot express.</summary>
        public double[] Unresolved { get; }

        /// <summary>The gradient by the parameters of a function whose gradients by those two are given.</summary>
        public double[] Chain(Matrix covarianceGradient, double[] unresolvedGradient)
        {
            double[] gradient = new double[Count];
            double[] byWarpedTime = new double[size];
            var byLogDeviation = new Matrix(Terms, size);
            int pair = 0;
            for (int j = 0; j < size; j++)
            {
                for (int k = 0; k <= j; k++, pair++)
                {
                    double weight = j == k ? covarianceGradient[j, j] * (1 + Nugget) : 2 * covarianceGradient[j, k];
                    double lag = warped[j] - warped[k];
                    double byPhase = weight * phaseDerivatives[pair];
                    double byLag = frequency * byPhase;
                    gradient[Frequency] += RadiansPerUnit * lag * byPhase;
                    for (int term = 0; term < Terms; term++)
                    {
                        double value = weight * values[pair * Terms + term];
                        byLogDeviation[term, j] += value;
                        byLogDeviation[term, k] += value;
                        double decay = weight * lagDerivatives[pair * Terms + term];
                        byLag += decay;
                        if (term == Intercept) continue;
                        gradient[LengthScaleOf(term)] -= lag * decay * (1 - family.shortest[term] * rates[term]);
                    }
                    byWarpedTime[j] += byLag;
                    byWarpedTime[k] -= byLag;
                }
            }
            if (family.HasUnresolved) ChainUnresolved(unresolvedGradient, byLogDeviation, gradient);
            ChainStandardDeviations(byLogDeviation, gradient);
            ChainWarp(byWarpedTime, gradient);
            return gradient;
        }

        private static double Flush(double correlation) => correlation < NegligibleCorrelation ? 0 : correlation;

        /// <summary>aₖ, for each node in turn.</summary>
        private double[] StandardDeviations(double[] parameters)
        {
            double[] common = family.commonFunctions.TransposeTimes(parameters.AsSpan(Common..Own));
            double[] deviations = new double[size * Terms];
            for (int term = 0; term < Terms; term++)
            {
                double[] own = family.ownFunctions.TransposeTimes(parameters.AsSpan(Own + term * OwnDegree, OwnDegree));
                for (int j = 0; j < size; j++)
                    deviations[j * Terms + term] = Math.Exp(parameters[Levels + term] + common[j] + own[j]);
            }
            for (int j = 0; j < size; j++) deviations[j * Terms + MeanMultiple] *= family.height[j];
            return deviations;
        }

        private void ChainStandardDeviations(Matrix byLogDeviation, double[] gradient)
        {
            for (int term = 0; term < Terms; term++)
            {
                foreach (double atNode in byLogDeviation.Row(term)) gradient[Levels + term] += atNode;
                double[] byNode = byLogDeviation.Row(term).ToArray();
                Vectors.AddScaled(gradient.AsSpan(Common..Own), 1, family.commonFunctions.Times(byNode));
                Span<double> own = gradient.AsSpan(Own + term * OwnDegree, OwnDegree);
                Vectors.AddScaled(own, 1, family.ownFunctions.Times(byNode));
            }
        }

        /// <summary>
        /// A share of the variance of the rough term's change over a gap, which is 2a² · gap / length.
        /// </summary>
        private double[] UnresolvedVariances(double[] deviations) => Vectors.Tabulate(size, j =>
        {
            double variance = Math.Pow(deviations[j * Terms + OrnsteinUhlenbeck], 2);
            return UnresolvedBySplines * 2 * variance * gaps[GapAt(j)] * rates[OrnsteinUhlenbeck];
        });

        private void ChainUnresolved(double[] unresolvedGradient, Matrix byLogDeviation, double[] gradient)
        {
            const int Term = OrnsteinUhlenbeck;
            for (int j = 0; j < size; j++)
            {
                double byLogarithm = Unresolved[j] * unresolvedGradient[j];
                byLogDeviation[Term, j] += 2 * byLogarithm;
                gradient[LengthScaleOf(Term)] -= byLogarithm * (1 - family.shortest[Term] * rates[Term]);
                for (int d = 0; d < WarpDegree; d++)
                    gradient[Warp + d] += byLogarithm * family.warpFunctions[d, GapAt(j)];
            }
        }

        /// <summary>The gap after a node, or before the last.</summary>
        private int GapAt(int node) => Math.Min(node, size - 2);

        /// <summary>A longer gap moves every later node.</summary>
        private void ChainWarp(double[] byWarpedTime, double[] gradient)
        {
            double byGap = 0;
            for (int j = size - 2; j >= 0; j--)
            {
                byGap += byWarpedTime[j + 1];
                for (int d = 0; d < WarpDegree; d++) gradient[Warp + d] += byGap * gaps[j] * family.warpFunctions[d, j];
            }
        }

        /// <summary>
        /// With u the lag over the length scale, ρ is 1, exp(−u²/2) cos(frequency · lag), (1 + √3u) exp(−√3u), exp(−u)
        /// and twice exp(−u²/2). The plain exponentials are built up as products, gap by gap.
        /// </summary>
        private void Fill(double[] deviations)
        {
            double maternRate = Math.Sqrt(3) * rates[Matern];
            double[] cosines = Array.ConvertAll(warped, time => Math.Cos(frequency * time));
            double[] sines = Array.ConvertAll(warped, time => Math.Sin(frequency * time));
            double[] maternSteps = Array.ConvertAll(gaps, gap => Math.Exp(-maternRate * gap));
            double[] markovSteps = Array.ConvertAll(gaps, gap => Math.Exp(-rates[OrnsteinUhlenbeck] * gap));
            for (int j = 0; j < size; j++)
            {
                double maternDecay = 1;
                double markovDecay = 1;
                for (int k = j; k >= 0; k--)
                {
                    if (k < j)
                    {
                        maternDecay = Flush(maternDecay * maternSteps[k]);
                        markovDecay = Flush(markovDecay * markovSteps[k]);
                    }
                    int pair = j * (j + 1) / 2 + k;
                    double lag = warped[j] - warped[k];
                    Span<double> value = values.AsSpan(pair * Terms, Terms);
                    Span<double> derivative = lagDerivatives.AsSpan(pair * Terms, Terms);
                    for (int term = 0; term < Terms; term++)
                        value[term] = deviations[j * Terms + term] * deviations[k * Terms + term];

                    double u = rates[DampedCosine] * lag;
                    value[DampedCosine] *= Flush(Math.Exp(-u * u / 2));
                    phaseDerivatives[pair] = -value[DampedCosine] * (sines[j] * cosines[k] - cosines[j] * sines[k]);
                    value[DampedCosine] *= cosines[j] * cosines[k] + sines[j] * sines[k];
                    derivative[DampedCosine] = -rates[DampedCosine] * u * value[DampedCosine];

                    u = maternRate * lag;
                    derivative[Matern] = -maternRate * u * maternDecay * value[Matern];
                    value[Matern] *= (1 + u) * maternDecay;

                    value[OrnsteinUhlenbeck] *= markovDecay;
                    derivative[OrnsteinUhlenbeck] = -rates[OrnsteinUhlenbeck] * value[OrnsteinUhlenbeck];

                    for (int term = SquaredExponential; term < Terms; term++)
                    {
                        u = rates[term] * lag;
                        value[term] *= Flush(Math.Exp(-u * u / 2));
                        derivative[term] = -rates[term] * u * value[term];
                    }

                    double sum = 0;
                    foreach (double part in value) sum += part;
                    Covariance[j, k] = sum;
                    Covariance[k, j] = sum;
                }
                Covariance[j, j] += Nugget * (1 + Covariance[j, j]);
            }
        }
    }
}
