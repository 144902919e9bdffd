slice_name: This review
viz_type: table
params:
  viz_type: table
  allow_render_html: false
  show_cell_bars: false
  row_limit: 1000
  query_mode: raw
  all_columns: [review, currency]
uuid: bd1e84b3-7bd2-54ca-a794-4e302a29c2fd
dataset_uuid: 0987673d-93fe-51f2-a17f-fe0660753023
version: 1.0.0
