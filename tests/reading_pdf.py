"""The text of a PDF, with all white space made single spaces."""

import io

import pypdf


def pages(pdf):
    return [
        " ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(pdf)).pages
    ]


def pdf_text(pdf):
    return " ".join(pages(pdf))
