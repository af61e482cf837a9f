"""What happens when a figure is wrong: scenarios, dependence, decisions, the stress test and caution."""
