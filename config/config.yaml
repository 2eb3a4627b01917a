# The subset study on a sample of 60 M3 series, with all eleven models.
# config/README.md lists every setting.
data:
  competition: m3
  frequency: monthly
  min_length: 110
  min_domain_size: 50
  sample: 60
