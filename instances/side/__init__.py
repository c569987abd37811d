"""Side constraints: the variables and linear constraints that a user adds to an instance of any model."""
