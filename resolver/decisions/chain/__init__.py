"""Works out what the supply chain did to one unit, from facts that may have arrived in any order."""
