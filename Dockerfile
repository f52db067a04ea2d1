FROM --platform=$BUILDPLATFORM golang:1.26-alpine AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETOS TARGETARCH VERSION=dev
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH \
    go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /couponry ./cmd/couponry

FROM alpine:3.22
RUN adduser -D -H -u 10001 couponry && install -d -o couponry -g couponry -m 0700 /data
COPY --from=build /couponry /usr/local/bin/couponry
USER 10001:10001
ENV COUPONRY_DATA=/data COUPONRY_LISTEN=0.0.0.0:8080
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=5s --timeout=3s --start-period=1m \
    CMD ["wget", "-q", "-O", "/dev/null", "http://127.0.0.1:8080/readyz"]
ENTRYPOINT ["couponry"]
CMD ["serve"]
