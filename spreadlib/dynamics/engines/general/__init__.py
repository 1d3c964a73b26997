"""The general engine: any states, in steps or continuous time, with weights and changes.

`tables` lays a setting out as arrays, and `kernel` runs outbreaks on them: read that first. Its
steps are in `phases`, `attempts` and `moves`, and its own arrays in `workspace`. `runs` feeds it,
and `results` makes curves of what it counts. Two short cuts serve the commonest cases: `passage`
where a node is infected once, and `ticks` where a disease with no memory is widespread.
"""
