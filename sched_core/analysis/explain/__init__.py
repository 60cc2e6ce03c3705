"""What a result's time goes into, and why it takes as long as it does."""
