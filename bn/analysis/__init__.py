"""The arithmetic of calibration, sensitivity, uncertainty and explanation."""
