slice_name: The plan by year and department
viz_type: echarts_timeseries_bar
params:
  viz_type: echarts_timeseries_bar
  x_axis: plan_year
  metrics: [spend]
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
uuid: 5c42462d-f25a-522e-9fa1-a69ec8cfa698
dataset_uuid: b7443282-2613-5904-9c34-c647282aebf1
version: 1.0.0
