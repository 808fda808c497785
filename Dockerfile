FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=devel
ARG TARGETARCH
RUN CGO_ENABLED=0 GOARCH=$TARGETARCH go build -trimpath -ldflags "-s -w -X main.release=$VERSION" -o /out/lowpeak ./cmd/lowpeak

FROM debian:trixie-slim
# The client is for `lowpeak backup` and `restore`, and curl for health checks.
RUN apt-get update \
 && apt-get install -y --no-install-recommends ca-certificates curl postgresql-client-17 tzdata \
 && rm -rf /var/lib/apt/lists/* \
 && groupadd --gid 10001 lowpeak \
 && useradd --uid 10001 --gid 10001 --create-home lowpeak
COPY --from=build /out/lowpeak /usr/local/bin/lowpeak
# A number, so that Kubernetes can tell that it is not root.
USER 10001:10001
WORKDIR /home/lowpeak
ENV LOWPEAK_ADDR=0.0.0.0:8080
EXPOSE 8080
ENTRYPOINT ["lowpeak"]
CMD ["serve"]
