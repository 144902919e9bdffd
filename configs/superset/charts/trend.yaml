slice_name: Price of what was due, at each review
viz_type: echarts_timeseries_bar
params:
  viz_type: echarts_timeseries_bar
  x_axis: review
  metrics: [due]
  groupby: [department]
  adhoc_filters: []
  stack: Stack
  show_legend: true
  y_axis_format: SMART_NUMBER
  x_axis_sort_asc: true
  xAxisForceCategorical: true
  xAxisLabelInterval: '0'
  rich_tooltip: true
  row_limit: 10000
uuid: ede5aa3e-1c17-5f2a-ba48-ce8e6a6e1d91
dataset_uuid: abc903c6-b2ae-5682-859c-3d4976a9799b
version: 1.0.0
