"""Tables for tests, typed as text: `;` parts the rows and `,` the cells."""

import zipfile

import openpyxl


def cells(text):
    return [[cell.strip() for cell in row.split(",")] for row in text.split(";")]


def save_csv(path, text):
    path.write_text("".join(",".join(row) + "\n" for row in cells(text)), encoding="utf-8")
    return path


def save_folder(path, tables):
    path.mkdir()
    for title, text in tables.items():
        save_csv(path / f"{title}.csv", text)
    return path


def save_workbook(path, tables, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in tables.items():
        sheet = book.create_sheet(title)
        for row in cells(text):
            sheet.append([float(cell) if cell.replace(".", "", 1).isdigit() else cell or None for cell in row])
    change(book)
    book.save(path)
    return path


def rewrite(path, change, part="xl/worksheets/sheet1.xml"):
    """Pass one part of a workbook through `change`."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, change(content) if name == part else content)
    return path
