database_name: econlife
sqlalchemy_uri: postgresql+psycopg2://econlife:XXXXXXXXXX@localhost:5432/econlife
expose_in_sqllab: true
allow_dml: false
extra: {}
uuid: 988a2517-bbf2-5aa8-a2e9-9c5a4093d3ba
version: 1.0.0
