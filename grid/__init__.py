"""Networks, time series and their file readers."""
