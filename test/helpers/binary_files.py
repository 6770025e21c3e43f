"""Workbooks and .npy files, as bytes."""

import io

import numpy as np
import openpyxl


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def array(values):
    np.save(file := io.BytesIO(), values)
    return file.getvalue()
