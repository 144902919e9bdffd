slice_name: Price of what is due now, by class
viz_type: echarts_timeseries_bar
params:
  viz_type: echarts_timeseries_bar
  x_axis: asset_class
  metrics: [price]
  groupby: []
  adhoc_filters:
  - {expressionType: SIMPLE, clause: WHERE, subject: action, operator: ==, comparator: replace_now}
  stack: null
  show_legend: false
  y_axis_format: SMART_NUMBER
  x_axis_sort_asc: true
  xAxisForceCategorical: true
  xAxisLabelInterval: '0'
  rich_tooltip: true
  row_limit: 10000
  xAxisLabelRotation: 45
uuid: 65243b55-5f0d-5dc4-bdf3-3b28cc1d6433
dataset_uuid: 4d05a3ed-e55e-5f7d-aed6-309d2c504890
version: 1.0.0
