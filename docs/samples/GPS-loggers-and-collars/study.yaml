input:
  date_order: mdy
  time_zone: Europe/Paris
