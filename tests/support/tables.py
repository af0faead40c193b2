from xl_chainladder.inputs.formats.table import open_table


def read_table(*args, **options):
    return open_table(*args, **options).rows
