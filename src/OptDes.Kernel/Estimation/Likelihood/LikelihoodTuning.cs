using OptDes.Models;

namespace OptDes.Estimation;

/// <summary>
/// A refit starts from these hyperparameters, and keeps the weights that cross-validation chose. A model that was
/// stored by version 0.1 has only the weights.
/// </summary>
internal sealed record LikelihoodTuning(Hyperparameters? Hyperparameters, PriorWeights PriorWeights) : Tuning;
