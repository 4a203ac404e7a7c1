"""Self-contained HTML reports of runs, batches and studies."""
