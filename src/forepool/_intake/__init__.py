"""From the settings to what a run starts from: its series, their roles and their origins."""
