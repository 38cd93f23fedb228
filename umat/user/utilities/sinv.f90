! Abaqus's SINV: the mean stress, and the von Mises stress sqrt(3/2 s:s).
subroutine sinv(stress, mean, von_mises, ndi, nshr)
  use critplane_tensors, only: dp, as_matrix
  implicit none
  integer, intent(in) :: ndi, nshr
  real(dp), intent(in) :: stress(ndi + nshr)
  real(dp), intent(out) :: mean, von_mises
  real(dp) :: deviator(3, 3)
  integer :: i

  mean = sum(stress(:ndi)) / 3
  deviator = as_matrix(stress, 1, ndi, nshr)
  do i = 1, 3
    deviator(i, i) = deviator(i, i) - mean
  end do
  von_mises = sqrt(1.5_dp * sum(deviator**2))
end subroutine sinv
