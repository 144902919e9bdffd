slice_name: Their price
viz_type: big_number_total
params:
  viz_type: big_number_total
  metric: price
  adhoc_filters:
  - {expressionType: SIMPLE, clause: WHERE, subject: action, operator: ==, comparator: replace_now}
  y_axis_format: ',.0f'
  header_font_size: 0.4
uuid: 9ddf1e27-863a-59f5-aa19-ed6b83156715
dataset_uuid: 4d05a3ed-e55e-5f7d-aed6-309d2c504890
version: 1.0.0
