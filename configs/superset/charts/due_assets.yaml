slice_name: Due now
viz_type: big_number_total
params:
  viz_type: big_number_total
  metric: assets
  adhoc_filters:
  - {expressionType: SIMPLE, clause: WHERE, subject: action, operator: ==, comparator: replace_now}
  y_axis_format: ',.0f'
  header_font_size: 0.4
uuid: 97e46124-a6f2-534e-bab7-2adb661351d9
dataset_uuid: 4d05a3ed-e55e-5f7d-aed6-309d2c504890
version: 1.0.0
