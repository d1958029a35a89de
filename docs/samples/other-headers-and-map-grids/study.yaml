input:
  columns: {time: Heure, id: Brebis, x: Est, y: Nord}
  crs: EPSG:32631
