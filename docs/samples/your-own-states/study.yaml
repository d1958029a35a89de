input:
  columns: {state: activity}
  walking: [walk, trot]
  stopped: [graze, stand]
