"""The template as a planner would fill it in: a grid of 20 sites, with two links in one duct."""

import openpyxl

AWKWARD = ("=1+1", "<b>x</b>", "[a](b)")
SITES = (*AWKWARD, *(f"Town {letter}" for letter in "DEFGHIJKLMNOPQRST"))
COLUMNS = 5
MISSPELT = "Twon F"  # the Z end of the second link, which runs south from the first site


def fill_in(template, path):
    book = openpyxl.load_workbook(template)
    places = [(name, 52 - i // COLUMNS, 7 + 1.5 * (i % COLUMNS)) for i, name in enumerate(SITES)]
    ends = [
        [SITES[a], SITES[z]]
        for a in range(len(SITES))
        for z in (a + 1, a + COLUMNS)
        if z < len(SITES) and (z % COLUMNS or z - a == COLUMNS)
    ]
    links = [[a, z, 120, 1, 4, "Bridge" if a == SITES[0] else None] for a, z in ends]
    links[1][1] = MISSPELT
    services = [(f"S{i}", SITES[0], SITES[i], 2) for i in range(10, 20)]
    settings = [("traffic.holding", "90 d"), ("traffic.growth", 0.3), ("run.requests", 20_000)]
    tables = {"Sites": places, "Links": links, "Services": services, "Settings": settings}
    for title, rows in tables.items():
        book[title].delete_rows(2, book[title].max_row)
        for row, cells in enumerate(rows, start=2):
            for column, value in enumerate(cells, start=1):
                cell = book[title].cell(row, column, value)
                if isinstance(value, str):
                    cell.data_type = "s"
    book.save(path)
    return path
