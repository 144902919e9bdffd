slice_name: Saving, all departments
viz_type: big_number_total
params:
  viz_type: big_number_total
  metric: saving
  adhoc_filters: []
  y_axis_format: ',.0f'
  header_font_size: 0.4
uuid: 78f04a0e-dfb9-58a4-804f-72d572207126
dataset_uuid: 51025dbe-ab18-54b4-ad8d-3dae4d465116
version: 1.0.0
