slice_name: Data quality
viz_type: table
params:
  viz_type: table
  allow_render_html: false
  show_cell_bars: false
  row_limit: 1000
  query_mode: aggregate
  groupby: [severity, input, finding]
  metrics: [findings]
uuid: 7da9770f-195e-5f5f-b9ee-6fd2755f52f3
dataset_uuid: 5f21f7a1-c57f-585e-8252-e66175714fcb
version: 1.0.0
