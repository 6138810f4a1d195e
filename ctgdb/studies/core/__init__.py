"""What every study shares: examples, folds, models, metrics and results."""
