"""From a trained or imported network to a model folder: calibration, thresholds and cards."""
