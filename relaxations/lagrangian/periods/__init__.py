"""The Lagrangian bound that prices the demand, and keeps each period's capacity, vehicles or tariff whole."""
