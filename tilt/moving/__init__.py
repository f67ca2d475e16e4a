"""Models, simulation, plans and reachability."""
