"""Tables in any layout, where each number is found by its keys: its field, item, period, machine or segment.

`heading` finds a table's header and `layout` the role of each column. `entries` gives each number its keys, `axes`
puts the labels in order, and `assembly` gathers the entries of all tables into an instance.
"""
