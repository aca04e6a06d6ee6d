FROM python:3.12-slim

WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY blockline blockline
COPY broker broker
COPY protocol protocol
COPY stations stations
RUN pip install --no-cache-dir --root-user-action=ignore -c constraints.txt . \
    && useradd --system --uid 1902 --create-home keeper \
    && install -d -o keeper /state \
    && rm -rf /source

USER keeper
WORKDIR /home/keeper
ENV BLOCKLINE_STATE=/state
ENTRYPOINT ["blockline"]
CMD ["--help"]
