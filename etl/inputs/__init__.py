"""One module for each kind of input. Each lists its units for the pipeline."""
