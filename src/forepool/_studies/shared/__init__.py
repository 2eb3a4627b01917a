"""What every study does: load its series, fit the models, and end with figures and a page."""
