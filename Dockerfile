FROM golang:1.26.6-alpine3.23 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=development
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /out/karmasim ./cmd/karmasim

FROM alpine:3.23.2
RUN adduser -D -H -u 10001 karmasim && install -d -o karmasim -g karmasim -m 0700 /data
COPY --from=build /out/karmasim /usr/local/bin/karmasim
USER 10001:10001
WORKDIR /data
ENTRYPOINT ["karmasim"]
CMD ["--help"]
