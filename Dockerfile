FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 CLOSIENT_DATA_DIR=/data

COPY requirements.txt /src/
RUN pip install -r /src/requirements.txt
COPY . /src
RUN pip install --no-deps /src
RUN useradd --uid 10001 --create-home closient \
    && install -d -o closient -g closient -m 0700 /data

USER closient
WORKDIR /home/closient
VOLUME /data
EXPOSE 8000
CMD ["closient", "serve", "--host", "0.0.0.0"]
