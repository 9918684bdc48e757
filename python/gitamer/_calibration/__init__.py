"""From quotes back to volatilities, strikes, borrows and surfaces."""
