"""An ISO's day-ahead and real-time market, played on samples of wind."""
