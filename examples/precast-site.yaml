# A precast building under construction, for precast-crane.yaml. Every figure is our assumption.
# make_precast_building.py generates the model.
#
# This lifts the next floor slab from the laydown area, round the stair core, onto the top storey:
#
#   crane-plan route --from 30,30,0 --to 59.1,45.6,9.4 \
#     --crane examples/precast-crane.yaml --site examples/precast-site.yaml \
#     --load-size 6,1.2,0.2 --load-mass 2100 --sling-length 4 --select fastest --out out/slab
crane_pose: {position: [56, 18, 0], yaw: 30 deg}
clearance: 1.0
models:
  - {name: block A, file: precast-building.obj, unit: m, position: [50, 40, 0]}
zones:
  - name: road
    prism: {outline: [[24, 56], [80, 56], [80, 62], [24, 62]], base: 0, top: 100}
    applies_to: load
