"""Explores every state that the posts' own rules can reach.

What is abstracted, and why each abstraction is safe:

- Time. No lock of the block reads the clock, so any step may follow any other.
- The keeper's notes, and a register's sequence numbers, are put back to new after each step. The
  apparatus reads them only to refuse more, so forgetting them can only add behaviour.
- Messages. Any count that an end has ever stored may arrive at any moment, or never. That takes in
  loss, repeats, reordering, and a kill between a commit and its send.
- Dead wires and restarts. Each step is tried with the post's wires dead, or unheard since a
  restart, in every combination. They are then made live by a message that tells nothing new. As
  they can die again before the next step, no run is lost, and the states need not record them.
- Trains. The host's own driver is asked at each mark. The disc never holds one back.
- The two tracks share only the crossover, which property 1 leaves out, and the switch of 1938,
  which the other track can only forbid.
- Each stretch between two stations stands alone: an exit signal's treadle and latch do not depend
  on what lies behind it. A long one is taken two block posts at a time.
- A frame only adds locks to the block, and the block only adds locks to a frame. Each is explored
  with the other's locks open.
- A frame's locks ask the same of each of a route's points, and of each other route. So it is taken
  two routes at a time, and each route with each of its points.
"""
