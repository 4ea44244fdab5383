"""The CBTC paper's replanning: a genetic search for a table of coasting and traction points."""
