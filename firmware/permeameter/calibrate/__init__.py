"""The Calibrate menu. Each part's procedure gives its values and the raw points behind them."""
