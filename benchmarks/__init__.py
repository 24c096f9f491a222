"""Speed, as ratios to baselines in the same run. All the data here are synthetic."""
