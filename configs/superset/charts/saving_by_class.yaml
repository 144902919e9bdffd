slice_name: Saving on your rule, by class
viz_type: echarts_timeseries_bar
params:
  viz_type: echarts_timeseries_bar
  x_axis: asset_class
  metrics: [saving]
  groupby: []
  adhoc_filters: []
  stack: null
  show_legend: false
  y_axis_format: SMART_NUMBER
  x_axis_sort_asc: true
  xAxisForceCategorical: true
  xAxisLabelInterval: '0'
  rich_tooltip: true
  row_limit: 10000
  xAxisLabelRotation: 45
uuid: 1976fcc9-f732-55a4-989c-fe138dce6139
dataset_uuid: 51025dbe-ab18-54b4-ad8d-3dae4d465116
version: 1.0.0
