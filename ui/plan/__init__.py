"""The pages that explain the plan on screen: Suppliers, Freight, and Flows and stock."""
