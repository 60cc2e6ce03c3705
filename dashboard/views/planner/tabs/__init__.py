"""The tabs below the chart that explain a plan and try changes to it."""
