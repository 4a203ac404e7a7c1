# Eight of the parameters, which is about as many as one year of prices can fix.
agents.lignite.markup: [-100, 20]
agents.ocgt.last_markup,agents.oil.last_markup: [-30, 200]
? agents.nuclear.cycling.7,agents.lignite.cycling.7,agents.hard_coal.cycling.7,agents.ccgt.cycling.7,agents.ocgt.cycling.7,agents.oil.cycling.7
: [-1, 2]
? agents.nuclear.cycling.25,agents.lignite.cycling.25,agents.hard_coal.cycling.25,agents.ccgt.cycling.25,agents.ocgt.cycling.25,agents.oil.cycling.25
: [-1, 2]
agents.neighbours.price: [-150, 60]
agents.neighbours.slope: [0.0005, 0.01]
agents.neighbours.load_factor: [-1, 2]
agents.neighbours.residual_load_factor: [-1, 4]
