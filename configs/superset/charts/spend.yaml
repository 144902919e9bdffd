slice_name: Planned spend
viz_type: big_number_total
params:
  viz_type: big_number_total
  metric: spend
  adhoc_filters: []
  y_axis_format: ',.0f'
  header_font_size: 0.4
uuid: 325511a2-8a5a-54ce-8c3c-eb25265058e8
dataset_uuid: b7443282-2613-5904-9c34-c647282aebf1
version: 1.0.0
