"""What a panel means: absent and closed periods, its ends, shocks, the calendar."""
