slice_name: Saving, whole fleet
viz_type: big_number_total
params:
  viz_type: big_number_total
  metric: saving
  adhoc_filters: []
  y_axis_format: ',.0f'
  header_font_size: 0.4
uuid: 78f04a0e-dfb9-58a4-804f-72d572207126
dataset_uuid: b401b439-0994-5585-b85f-575683913db2
version: 1.0.0
