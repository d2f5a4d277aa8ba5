"""Multiple hypothesis testing."""
