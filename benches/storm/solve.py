"""Solves a model with Storm's exact engine. The time leaves out starting Python and parsing."""

import sys
import time

import stormpy

path, size = sys.argv[1:]
program = stormpy.parse_prism_program(path)
operator = "Pmin" if "\nmdp\n" in open(path).read() else "P"
goal = stormpy.parse_properties(operator + '=? [F "goal"]', program)
program, goal = stormpy.instantiate_constants(program, f"N={size}", goal)

started = time.process_time()
chain = stormpy.build_model[stormpy.Rational](program, goal)
result = stormpy.model_checking(chain, goal[0], only_initial_states=True)
seconds = time.process_time() - started

print("chance", result.get_value(chain.initial_states[0]))
print("seconds", seconds)
